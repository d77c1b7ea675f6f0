/** Fills the template in. With functions as replacements, a `$&` in the markup stays text. */
export const fillPage = (template, app, styles = '') =>
  template.replace('<!--styles-->', () => styles).replace('<!--app-->', () => app)
