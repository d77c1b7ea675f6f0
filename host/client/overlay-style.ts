export const OVERLAY_STYLE = `
:host { all: initial; position: fixed; inset: 0; z-index: 2147483647; direction: ltr; color-scheme: dark }
.backdrop { position: fixed; inset: 0; overflow-y: auto; padding: 6vh 16px; background: rgb(12 14 20 / 0.72) }
.window {
  box-sizing: border-box; max-width: 960px; margin: auto; padding: 24px 28px;
  border-left: 4px solid #ff6b6b; border-radius: 8px; outline: none; box-shadow: 0 24px 64px rgb(0 0 0 / 0.5);
  background: #1b1e26; color: #e4e7ee; font: 14px/1.55 ui-monospace, Menlo, Consolas, monospace;
}
pre { margin: 0 0 16px; overflow-x: auto; font: inherit }
pre:empty { display: none }
.message { font-size: 15px; font-weight: 600; white-space: pre-wrap; overflow-wrap: anywhere }
.plugin { color: #c9a7ff }
.message-body { color: #ff9494 }
.file { color: #7fd6e8; white-space: pre-wrap; overflow-wrap: anywhere }
.frame { padding: 12px 16px; border-radius: 6px; background: #11131a; color: #f3d78c }
.stack { max-height: 30vh; color: #9aa3b5; font-size: 12px }
.file-link { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: left; text-decoration: underline; cursor: pointer }
.tip { color: #9aa3b5; font: 13px/1.5 system-ui, sans-serif; white-space: pre-wrap }
`
