import { useEffect, useState } from 'react'
import styles from './Home.module.css'

export function Home() {
  const [count, setCount] = useState(0)
  const [isHydrated, setHydrated] = useState(false)
  useEffect(() => setHydrated(true), [])
  return (
    <>
      <button className={styles.counter} disabled={!isHydrated} onClick={() => setCount(count + 1)}>
        Count: {count}
      </button>
      <p>Edit src/Home.tsx. The count stays as it is.</p>
    </>
  )
}
