import { useEffect, useState } from 'preact/hooks';
import { Refused } from './request';

/**
 * Does the work again and again, with a pause between, while the component is there and the tab is in view. A browser
 * allows a server six connections among all its tabs, so a hidden one keeps none. Gives the server's last refusal.
 */
export function useRepeated(
  work: (signal: AbortSignal) => Promise<void>,
  pauseMs: number,
  inputs: readonly unknown[],
): string | undefined {
  const [refusal, setRefusal] = useState<string>();
  useEffect(() => {
    let controller = new AbortController();
    async function repeat(signal: AbortSignal): Promise<void> {
      while (!signal.aborted) {
        // A stream that opens does not return, so a refusal is forgotten once a try has lasted.
        const forgetting = setTimeout(() => setRefusal(undefined), 500);
        const error: unknown = await work(signal).catch((thrown: unknown) => thrown);
        clearTimeout(forgetting);
        if (!signal.aborted) setRefusal(error instanceof Refused ? error.message : undefined);
        await new Promise((resolve) => setTimeout(resolve, pauseMs));
      }
    }
    function restart(): void {
      controller.abort();
      controller = new AbortController();
      if (!document.hidden) void repeat(controller.signal);
    }
    setRefusal(undefined);
    restart();
    document.addEventListener('visibilitychange', restart);
    return () => {
      controller.abort();
      document.removeEventListener('visibilitychange', restart);
    };
  }, inputs);
  return refusal;
}

export interface Loaded<Value> {
  /** Undefined until the first answer for these inputs. It stays while the server is away. */
  readonly value: Value | undefined;
  readonly refusal: string | undefined;
}

/** State that is forgotten when the inputs change, so that one market's rows never show under another's name. */
export function useStateFor<Value>(
  inputs: readonly unknown[],
): [Value | undefined, (change: (value: Value | undefined) => Value | undefined) => void] {
  const key = JSON.stringify(inputs);
  const [held, setHeld] = useState<{ key: string; value: Value | undefined }>();
  const valueIn = (state: typeof held): Value | undefined => (state?.key === key ? state.value : undefined);
  return [valueIn(held), (change) => setHeld((state) => ({ key, value: change(valueIn(state)) }))];
}

export function usePolled<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  everyMs: number,
  inputs: readonly unknown[],
): Loaded<Value> {
  const [value, update] = useStateFor<Value>(inputs);
  const poll = async (signal: AbortSignal): Promise<void> => {
    const loaded = await load(signal);
    if (!signal.aborted) update(() => loaded);
  };
  return { value, refusal: useRepeated(poll, everyMs, inputs) };
}
