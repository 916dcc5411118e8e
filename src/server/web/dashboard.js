// The dashboard polls the API. What users wrote only ever becomes text nodes.
"use strict";

const PAGE_SIZE = 25;
const REFRESH_MILLISECONDS = 1000;
const PLOT = {left: 70, right: 545, top: 10, bottom: 215, ticks: 4};

const byId = (id) => document.getElementById(id);
const pages = []; // the `before` of each older page that has been opened
let nextPage = null;
let log = {id: null, size: 0};
let refreshing = Promise.resolve();

// The page's own address may hold a password, which fetch refuses.
const address = (path) => new URL("v1/" + path, location.origin + location.pathname).href;
const chosenId = () => Number(location.hash.slice(1)) || null;
const shown = (value, digits = 9) =>
  (value === null ? "–" : Math.abs(value) < 1e-10 ? "0" : String(+value.toPrecision(digits)));
// The exact objective, if the job has one of at most so many characters.
const best = (job, room) =>
  (job.exact_objective?.length <= room ? job.exact_objective : shown(job.objective)) +
  (job.approached ? " (approached)" : "");
const percent = (gap) => (gap === null ? "–" : (100 * gap).toFixed(2) + "%");
const tint = (id) => `hsl(${(id * 137) % 360} 60% 86%)`;

async function call(path, options) {
  const response = await fetch(address(path), options);
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

const get = async (path) => (await call(path)).json();

const filled = (form) => [...new FormData(byId(form))].filter(([, value]) => value !== "");
const post = (path, settings = []) => call(`${path}?${new URLSearchParams(settings)}`, {method: "POST"});

// Marks that change the direction of writing could make one name look like another.
function setText(node, raw) {
  const text = raw.replace(/[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g, "?");
  if (node.textContent !== text) node.textContent = text;
}

function say(id, message) {
  setText(byId(id), message);
  byId(id).hidden = !message;
}

// Children are kept, so that a refresh takes neither the focus nor a click.
function fill(parent, items, create, update) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  items.forEach((item, i) => update(parent.children[i] || parent.appendChild(create()), item));
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function showWorker(item, worker) {
  const holder = worker.user ? worker.user + (worker.job ? ", job " + worker.job : "") : worker.state;
  setText(item, `rank ${worker.rank}: ${holder}`);
  item.title = worker.machine || "";
  item.className = worker.state;
  item.style.background = worker.job ? tint(worker.job) : "";
}

function showCluster(cluster) {
  const cap = cluster.limits.max_disk, held = new Map();
  setText(byId("who"), `${cluster.user}${cluster.owner ? " (owner)" : ""} · ` +
    `${(cluster.disk_bytes / 2 ** 20).toFixed(1)}${cap ? " of " + cap : ""} MiB · ${cluster.version}`);
  byId("draining").hidden = !cluster.draining;
  byId("whose").hidden = !cluster.owner;
  byId("submit").elements.time_limit.placeholder = cluster.limits.max_time_limit || "no limit";
  fill(byId("workers"), cluster.workers, () => document.createElement("li"), showWorker);
  for (const {user} of cluster.workers) if (user) held.set(user, (held.get(user) || 0) + 1);
  setText(byId("holders"),
    [...held].sort().map(([user, count]) => `${user} has ${counted(count, "worker")}`).join(" · "));
  setText(byId("machines"), cluster.machines.map((machine) => `${machine.name}: ` + (machine.lost ?
    "lost" : `leads ${counted(machine.leaders, "job")}, ${machine.memory_left} MiB left`)).join(" · "));
}

function createRow() {
  const row = document.createElement("tr");
  const link = row.insertCell().appendChild(document.createElement("a"));
  row.onclick = () => (location.hash = link.hash);
  return row;
}

function showRow(row, job) {
  const link = row.querySelector("a");
  link.href = "#" + job.id;
  setText(link, String(job.id));
  row.cells[0].style.background = job.workers ? tint(job.id) : "";
  row.className = job.id === chosenId() ? "chosen" : "";
  const state = job.state === "done" ? job.status : job.state;
  [job.name, job.user, state, String(job.workers), best(job, 16), percent(job.gap),
    job.seconds.toFixed(1)].forEach((text, i) => setText(row.cells[i + 1] || row.insertCell(), text));
}

function showJobs(page) {
  fill(byId("jobs"), page.jobs, createRow, showRow);
  nextPage = page.next;
  byId("empty").hidden = page.jobs.length > 0;
  byId("older").hidden = !nextPage;
  byId("newer").hidden = pages.length === 0;
}

function draw(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  byId("plot").append(node);
}

function showPlot(course) {
  byId("plot").replaceChildren();
  const values = course.flatMap((point) => [point.bound, point.objective]).filter(Number.isFinite);
  if (values.length === 0) return draw("text", {x: 230, y: 120}, "No bound or solution");
  const low = Math.min(...values), span = Math.max(...values) - low || 1;
  const end = course.at(-1).seconds || 1;
  const x = (seconds) => PLOT.left + ((PLOT.right - PLOT.left) * seconds) / end;
  const y = (value) => PLOT.bottom - ((PLOT.bottom - PLOT.top) * (value - low)) / span;
  for (let i = 0; i <= PLOT.ticks; i++) {
    const value = low + (span * i) / PLOT.ticks, seconds = (end * i) / PLOT.ticks;
    draw("line", {x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value)});
    draw("text", {x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end"}, shown(value, 6));
    draw("text", {x: x(seconds), y: PLOT.bottom + 18, "text-anchor": "middle"},
      shown(seconds, 2) + " s");
  }
  for (const key of ["bound", "objective"]) {
    const steps = course.filter((point) => point[key] !== null).map(
      (point, i) => `${i ? "H" : "M"}${x(point.seconds)} ${i ? "V" : ""}${y(point[key])}`);
    if (steps.length > 0) draw("path", {class: key, d: steps.join(" ") + ` H${x(end)}`});
  }
}

async function showLog(id) {
  const view = byId("log");
  if (log.id !== id) {
    log = {id, size: 0};
    view.replaceChildren();
  }
  const more = await (await call(`jobs/${id}/log?offset=${log.size}`)).arrayBuffer();
  const following = view.scrollTop + view.clientHeight >= view.scrollHeight - 4;
  log.size += more.byteLength;
  if (more.byteLength > 0) view.append(new TextDecoder().decode(more));
  if (following) view.scrollTop = view.scrollHeight;
}

function offerDownload(id, part, extension, available) {
  const link = byId(part);
  link.href = address(`jobs/${id}/${part}`);
  link.download = `job-${id}.${extension}`;
  link.hidden = !available;
}

async function showDetail(id) {
  const job = await get("jobs/" + id);
  const has = async (part) => (await fetch(address(`jobs/${id}/${part}`), {method: "HEAD"})).ok;
  setText(byId("title"), `Job ${id}: ${job.name}`);
  const failed = job.state === "failed", obstacle = job.error || job.waiting;
  setText(byId("summary"), obstacle ? `${job.state}: ${obstacle}` :
    `${job.state} · ${job.status}${job.reason ? ` (${job.reason})` : ""} · ` +
    `best ${best(job, 200)} · bound ${shown(job.bound)} · ${job.nodes} nodes` +
    (job.machine ? ` · led from ${job.machine}` : ""));
  byId("cancel").hidden = byId("reorder").hidden = job.finished !== null;
  byId("hold").hidden = job.finished !== null || job.state === "held";
  byId("release").hidden = job.state !== "held";
  byId("continue").hidden = !job.continuable;
  byId("reorder").elements.priority.placeholder = job.priority;
  byId("delete").hidden = job.finished === null;
  offerDownload(id, "solution", "sol", await has("solution"));
  offerDownload(id, "output", "txt", await has("output"));
  offerDownload(id, "result", "json", !failed);
  const course = failed ? [] : (await get(`jobs/${id}/result`)).course;
  const latest = {seconds: job.seconds, bound: job.bound, objective: job.objective};
  showPlot([...course.filter((point) => point.seconds <= job.seconds), latest]);
  await showLog(id);
  byId("detail").hidden = false;
}

async function load() {
  try {
    showCluster(await get("cluster"));
    const query = new URLSearchParams([["limit", PAGE_SIZE], ...filled("filter")]);
    if (pages.length) query.set("before", pages.at(-1));
    showJobs(await get("jobs?" + query));
    if (chosenId()) await showDetail(chosenId());
    else byId("detail").hidden = true;
    say("trouble", "");
  } catch (error) {
    say("trouble", error instanceof TypeError ? "The server does not answer." : error.message);
  }
}

const refresh = () => (refreshing = refreshing.then(load));

// Wraps what a control does, to show its refusal or its effect.
const action = (work) => async (event) => {
  event.preventDefault();
  try {
    await work();
    say("refusal", "");
  } catch (error) {
    say("refusal", error.message);
  }
  refresh();
};

async function submit() {
  const settings = filled("submit"), [start] = byId("start").files;
  if (start) settings.push(["start_bytes", start.size]);
  for (const file of byId("file").files) {
    const query = new URLSearchParams([["name", file.name], ...settings]);
    const response = await call("jobs?" + query, {method: "POST", body: new Blob([start || "", file])});
    location.hash = (await response.json()).id;
  }
  byId("file").value = byId("start").value = "";
  pages.length = 0;
}

async function remove() {
  if (!confirm(`Delete job ${chosenId()} and its results?`)) return;
  await call("jobs/" + chosenId(), {method: "DELETE"});
  location.hash = "";
}

byId("submit").onsubmit = action(submit);
for (const verb of ["cancel", "hold", "release"]) {
  byId(verb).onclick = action(() => post(`jobs/${chosenId()}/${verb}`));
}
byId("continue").onsubmit = action(() => post(`jobs/${chosenId()}/continue`, filled("continue")));
byId("reorder").onsubmit = action(() => post(`jobs/${chosenId()}/priority`, filled("reorder")));
byId("filter").oninput = byId("filter").onsubmit = action(() => (pages.length = 0));
byId("delete").onclick = action(remove);
byId("older").onclick = action(() => pages.push(nextPage));
byId("newer").onclick = action(() => pages.pop());
window.onhashchange = refresh;

(async function poll() {
  await refresh();
  setTimeout(poll, REFRESH_MILLISECONDS);
})();
