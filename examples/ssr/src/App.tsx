import './page.css'
import logo from './logo.svg?no-inline'
import { pageAt, PAGES } from './routes.ts'

export function App({ path }: { path: string }) {
  const page = pageAt(path)
  return (
    <>
      <nav>
        <img src={logo} alt="" width={32} height={32} />
        {PAGES.map((each) => (
          <a key={each.path} href={each.path}>
            {each.title}
          </a>
        ))}
      </nav>
      <main>
        <h1>{page?.title ?? 'Not found'}</h1>
        {page && <page.Content />}
      </main>
    </>
  )
}
