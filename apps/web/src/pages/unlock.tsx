import type { VNode } from 'preact';
import { hasKey, keepKey } from '../api/request';

export function UnlockPage(): VNode {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    keepKey((new FormData(event.target as HTMLFormElement).get('key') as string).trim());
  };
  return (
    <form class="panel unlock" onSubmit={submit}>
      <h2>This server needs its API key</h2>
      {hasKey() && <p role="alert">That key was refused.</p>}
      <input
        name="key"
        type="password"
        aria-label="API key"
        placeholder="api.key"
        pattern=" *[!-~]+ *"
        required
        autofocus
      />
      <button>Open</button>
    </form>
  );
}
