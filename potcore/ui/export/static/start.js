// Makes the sources in MODULES importable by their names, with no request, and starts the page.
{
  const address = (source) => `data:text/javascript;charset=utf-8,${encodeURIComponent(source)}`;
  const imports = Object.fromEntries(Object.entries(MODULES).map(([name, source]) => [name, address(source)]));
  const script = (type, text) => Object.assign(document.createElement("script"), { type, text });
  document.head.append(script("importmap", JSON.stringify({ imports })), script("module", 'import "pot/saved.js";'));
}
