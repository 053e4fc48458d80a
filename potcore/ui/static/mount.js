// Keeps one view for each key while Streamlit reruns and remounts, and drops it once it has left the page.
const mounted = new Map();

export async function mount({ data, parentElement, setStateValue }) {
  const { default: View } = await import(`./${data.module}.js`);
  if (!parentElement.isConnected) return;
  const id = [location.pathname, data.module, data.key].join(" ");
  if (!mounted.has(id)) mounted.set(id, { view: new View(data.key) });
  const entry = mounted.get(id);
  // State, because Streamlit drops a trigger when another rerun follows at once. The time makes each event a change.
  entry.view.send = (value) => setStateValue("event", { value, time: Date.now() });
  entry.view.rerun = () => setStateValue("rerun", Date.now());
  if (entry.view.root.parentNode !== parentElement) parentElement.replaceChildren(entry.view.root);
  if (entry.json !== data.json) entry.view.update(JSON.parse(data.json));
  entry.json = data.json;
}

setInterval(() => {
  for (const [id, entry] of mounted) {
    entry.absent = entry.view.root.isConnected ? 0 : (entry.absent ?? 0) + 1;
    if (entry.absent === 0) entry.view.checkTheme?.();
    if (entry.absent < 4) continue;
    entry.view.destroy();
    mounted.delete(id);
  }
}, 400);
