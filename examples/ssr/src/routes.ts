import { About } from './About.tsx'
import { Home } from './Home.tsx'

export const PAGES = [
  { path: '/', title: 'Home', Content: Home },
  { path: '/about/', title: 'About', Content: About },
]

export const pageAt = (path: string) => PAGES.find((page) => page.path === path || page.path === `${path}/`)
