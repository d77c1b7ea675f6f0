import './main.css'
import dot from './dot.svg?url'

document.querySelector('p').replaceChildren(Object.assign(new Image(), { src: dot, alt: '' }), ' And from the bundle')

import.meta.hot?.accept()
