/**
 * Code for a function that takes a promise and gives it back. A worker drops the messages that arrive while its modules
 * wait for something, since no listener is set yet. This keeps them until the promise has settled and the waiting
 * modules have run. Outside a worker it does nothing.
 */
export const HOLD_MESSAGES = `function (promise) {
  if (typeof WorkerGlobalScope === "undefined") return promise;
  const held = [], types = ["message", "messageerror", "connect"];
  const hold = (event) => { event.stopImmediatePropagation(); held.push(event); };
  for (const type of types) globalThis.addEventListener(type, hold);
  const release = () => setTimeout(() => {
    for (const type of types) globalThis.removeEventListener(type, hold);
    for (const event of held) globalThis.dispatchEvent(new MessageEvent(event.type, event));
  });
  promise.then(release, release);
  return promise;
}`
