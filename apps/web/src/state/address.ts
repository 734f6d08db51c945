import { Store, useStore } from './store';

/** What the URL's query holds. An undefined value takes a name out. */
export type Choices = Readonly<Partial<Record<string, string>>>;

const search = new Store(location.search);
addEventListener('popstate', () => search.set(location.search));

export function useChoices(): Choices {
  return Object.fromEntries(new URLSearchParams(useStore(search)));
}

export function queryOf(choices: Choices): string {
  const pairs = Object.entries(choices).filter((pair): pair is [string, string] => pair[1] !== undefined);
  return `?${new URLSearchParams(pairs).toString()}`;
}

/** The present address with some choices changed. */
export function addressWith(changes: Choices): string {
  return queryOf({ ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
}

export function choose(changes: Choices): void {
  history.pushState(null, '', addressWith(changes));
  search.set(location.search);
}
