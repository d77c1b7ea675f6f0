import { StrictMode } from 'react'
import { renderToString } from 'react-dom/server'
import { App } from './App.tsx'
import { pageAt, PAGES } from './routes.ts'

export const paths = PAGES.map((page) => page.path)

export function render(path: string) {
  const html = renderToString(
    <StrictMode>
      <App path={path} />
    </StrictMode>,
  )
  return { status: pageAt(path) ? 200 : 404, html }
}
