// The list of episodes under the station chart, which shows what the page's address asks for.

let request;

export async function renewList() {
  const list = () => document.getElementById("episodes");
  request?.abort();
  const { signal } = (request = new AbortController());
  list().ariaBusy = "true";
  try {
    const response = await fetch(location.href, { signal });
    if (!response.ok) throw new Error(response.statusText);
    list().replaceWith(new DOMParser().parseFromString(await response.text(), "text/html").getElementById("episodes"));
  } catch (error) {
    if (signal.aborted) return;
    list().textContent = `The episodes could not be loaded. ${error.message}`;
    list().ariaBusy = "false";
  }
}
