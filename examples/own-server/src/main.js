import './main.css'
import classes from './note.module.css'

const note = document.body.appendChild(document.createElement('p'))
note.className = classes.note
note.textContent = 'The styles change without a reload.'
