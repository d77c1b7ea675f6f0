export const REACT_ROUTER = {
  'package.json': '{ "type": "module", "dependencies": { "@react-router/node": "*", "isbot": "*" } }',
  'vite.config.js': `import { reactRouter } from '@react-router/dev/vite'\nexport default { plugins: [reactRouter()] }`,
  'react-router.config.ts': `export default { prerender: ['/about'] }`,
  'app/routes.ts': `import { index, route, type RouteConfig } from '@react-router/dev/routes'
    export default [index('home.tsx'), route('about', 'about.tsx')] satisfies RouteConfig`,
  'app/root.css': 'body { margin: 3px }',
  'app/root.tsx': `import { useEffect } from 'react'
    import { Links, Outlet, Scripts } from 'react-router'
    import './root.css'
    export default function Root() {
      useEffect(() => void (document.body.dataset.ready = 'yes'), [])
      return <html><head><link rel="icon" href="data:," /><Links /></head><body><Outlet /><Scripts /></body></html>
    }`,
  'app/notes.server.ts': `export const notes: string[] = ['first']`,
  'app/home.module.css': '.notes { order: 2 }',
  'app/home.tsx': `import { useState } from 'react'
    import { Form, Link } from 'react-router'
    import styles from './home.module.css'
    import { notes } from './notes.server'
    export const loader = () => ({ notes })
    export async function action({ request }) {
      notes.push((await request.formData()).get('note'))
    }
    export default function Home({ loaderData }) {
      const [count, setCount] = useState(0)
      return <>
        <button onClick={() => setCount(count + 1)}>before {count}</button>
        <p id="notes" className={styles.notes}>{loaderData.notes.join()}</p>
        <Form method="post"><input name="note" /></Form>
        <Link to="/about">About</Link>
      </>
    }`,
  'app/about.tsx': `export default function About() { return <h2>about</h2> }`,
  'handler.js': `import { createRequestListener } from '@react-router/node'
    import sirv from 'sirv'
    import * as build from './build/server/index.js'
    const [files, app] = [sirv('build/client'), createRequestListener({ build })]
    export const handler = (request, response) => files(request, response, () => app(request, response))`,
}
