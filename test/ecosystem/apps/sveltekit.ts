export const SVELTEKIT = {
  'vite.config.js': `import { sveltekit } from '@sveltejs/kit/vite'
    import { defineConfig } from 'vite'
    export default defineConfig({ plugins: [sveltekit()] })`,
  'svelte.config.js': `import adapter from '@sveltejs/adapter-node'\nexport default { kit: { adapter: adapter() } }`,
  'tsconfig.json': '{ "extends": "./.svelte-kit/tsconfig.json" }',
  '.env': 'SECRET=hidden-word\nPUBLIC_NAME=atlas',
  'static/robots.txt': 'User-agent: *',
  'src/app.html': `<!doctype html><html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>`,
  'src/app.css': 'body { margin: 3px }',
  'src/service-worker.js': `import { build } from '$service-worker'\nself.addEventListener('install', () => console.debug(build))`,
  'src/lib/mark.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><!--${'x'.repeat(5000)}--></svg>`,
  'src/lib/server/notes.ts': `import { SECRET } from '$env/static/private'
    export const notes: string[] = ['first of ' + SECRET.length]`,
  'src/lib/Label.svelte': `<h1>before</h1><style>h1 { color: rgb(1, 2, 3) }</style>`,
  'src/routes/+layout.svelte': `<script>
      import '../app.css'
      import { onMount } from 'svelte'
      let { children } = $props()
      onMount(() => void (document.body.dataset.ready = 'yes'))
    </script>
    {@render children()}`,
  'src/routes/+page.server.ts': `import { fail } from '@sveltejs/kit'
    import { notes } from '$lib/server/notes'
    export const load = () => ({ notes })
    export const actions = {
      async default({ request }: { request: Request }) {
        const note = (await request.formData()).get('note') as string
        if (!note) return fail(400, { problem: 'empty' })
        notes.push(note)
      },
    }`,
  'src/routes/+page.svelte': `<script lang="ts">
      import { enhance } from '$app/forms'
      import { PUBLIC_NAME } from '$env/static/public'
      import Label from '$lib/Label.svelte'
      import mark from '$lib/mark.svg'
      let { data, form } = $props()
      let count: number = $state(0)
    </script>
    <Label />
    <button onclick={() => count++}>{PUBLIC_NAME} {count}</button>
    <img src={mark} alt="" />
    <p id="notes">{data.notes.join()}</p>
    <form method="POST" use:enhance><input name="note" /><output>{form?.problem}</output></form>
    <a href="/about">About</a>`,
  'src/routes/about/+page.js': `import { building } from '$app/environment'
    export const prerender = true
    export const load = () => ({ building })`,
  'src/routes/about/+page.svelte': `<script>let { data } = $props()</script>
    <h2>building: {data.building}</h2><style>h2 { color: rgb(4, 5, 6) }</style>`,
}
