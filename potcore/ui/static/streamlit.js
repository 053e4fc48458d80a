// Every private name of Streamlit's DOM that the scripts use. Those of the style are in streamlit.css.

// Whether the page is connected to its server, and no rerun is under way.
export function isIdle() {
  return Boolean(document.querySelector('[data-test-script-state="notRunning"][data-test-connection-state="CONNECTED"]'));
}
