import { useState } from 'react'
import styles from './App.module.css'

export function App() {
  const [count, setCount] = useState(0)
  return (
    <main className={styles.app}>
      <h1>React with Rollup</h1>
      <button className={styles.counter} onClick={() => setCount(count + 1)}>
        Count: {count}
      </button>
      <p>Edit src/App.tsx. The count stays as it is.</p>
    </main>
  )
}
