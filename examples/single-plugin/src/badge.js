import star from './star.svg'

document.body.append(Object.assign(new Image(), { src: star, alt: 'A star' }))
