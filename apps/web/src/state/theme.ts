import { Store } from './store';

export type Theme = 'light' | 'dark';

const STORED_AS = 'tickberg.theme';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');

/** The system's, until the user chooses. */
export const theme = new Store<Theme>(applied());
prefersDark.addEventListener('change', () => theme.set(applied()));

export function chooseTheme(name: Theme): void {
  localStorage.setItem(STORED_AS, name);
  theme.set(applied());
}

/** A colour of the style sheet, for what is drawn on a canvas. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function applied(): Theme {
  const isDark = (localStorage.getItem(STORED_AS) ?? (prefersDark.matches ? 'dark' : 'light')) === 'dark';
  return (document.documentElement.dataset.theme = isDark ? 'dark' : 'light');
}
