// The one script that Streamlit sends. It loads the others from the app's own routes, under any base path.
export default function (component) {
  const streamlit = document.querySelector('script[src*="static/js/"]').src;
  import(new URL("../../pot/static/mount.js", streamlit)).then(({ mount }) => mount(component));
}
