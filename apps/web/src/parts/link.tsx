import type { ComponentChildren, VNode } from 'preact';
import { addressWith, choose, type Choices } from '../state/address';

interface Props {
  readonly to: Choices;
  readonly isCurrent?: boolean;
  readonly children: ComponentChildren;
}

/** A real link, which a plain click follows without loading the page again. */
export function Link({ to, isCurrent, children }: Props): VNode {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    choose(to);
  };
  return (
    <a href={addressWith(to)} aria-current={isCurrent === true ? 'page' : undefined} onClick={follow}>
      {children}
    </a>
  );
}
