// The one script that Streamlit sends. It loads the others from the app's own routes, under any base path.
const RETRY_PAUSE = 2000;

const [{ name: firstAddress }] = performance.getEntriesByType("navigation"); // Changes of page do not move it.
const url = new URL("pot/static/mount.js", firstAddress);
const lastMounts = new WeakMap();

async function reachable() {
  const response = await fetch(url, { cache: "no-store" }).catch(() => null);
  return Boolean(response?.ok && response.headers.get("Content-Type")?.includes("javascript"));
}

// A browser remembers which modules failed to load, so only a fresh page can use them once they are back.
async function reloadOnceReachable(say) {
  const problem = `The scripts under the server's route ${new URL(".", url).pathname} cannot be reached.`;
  if (await reachable()) return say(`${problem} Reload the page to try again.`);
  say(`${problem} Trying again.`);
  do await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE));
  while (!(await reachable()));
  location.reload();
}

export default function (component) {
  function say(words) {
    if (component.data.module !== "board") return;
    const alert = Object.assign(document.createElement("p"), { className: "pot-alert", role: "alert" });
    alert.textContent = words;
    component.parentElement.replaceChildren(alert);
  }
  // One after another: the browser answers imports of a script in any order, and the older data could come last.
  const imported = Promise.allSettled([lastMounts.get(component.parentElement)]).then(() => import(url));
  const mounted = imported.then(
    ({ mount }) => mount(component),
    () => reloadOnceReachable(say),
  );
  lastMounts.set(component.parentElement, mounted);
}
