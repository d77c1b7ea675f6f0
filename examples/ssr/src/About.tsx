export function About() {
  return <p>The server rendered this page, so it reads the same without JavaScript.</p>
}
