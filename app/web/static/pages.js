// The server draws every page. This sends a form without leaving it, so that nothing typed is lost.
"use strict";

const ESTIMATE_AFTER_MS = 400;
const AWAY = "The service does not answer. Nothing that you typed is lost: try again in a moment.";
const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);

let turn = Promise.resolve(); // Requests go one at a time, each from the page that the last left.
let edits = 0; // An estimate of what has changed since is dropped.
let estimateTimer, table, tableName, isLeaving;

function inTurn(action) {
  turn = turn.then(() => isLeaving || action()).catch(() => complain(AWAY));
}

function complain(text) {
  Object.assign(byId("trouble"), { textContent: text, hidden: !text });
}

/** The page that answers, or nothing after a refusal, a download or a move to another page. */
async function ask(url, body) {
  // An address with a user name in it cannot be fetched, so `url` is not left relative.
  const answer = await fetch(new URL(url, location.origin), body && { method: "POST", body });
  const saveAs = answer.headers.get("Content-Disposition")?.match(/filename="(.*)"/);
  if (answer.redirected) {
    isLeaving = true;
    return location.assign(answer.url);
  }
  if (saveAs) {
    const href = URL.createObjectURL(await answer.blob());
    return Object.assign(document.createElement("a"), { href, download: saveAs[1] }).click();
  }
  const text = await answer.text();
  const page = new DOMParser().parseFromString(text, "text/html");
  if (answer.ok) return complain(""), page;
  const isJson = answer.headers.get("Content-Type")?.includes("json");
  complain(isJson ? JSON.parse(text).detail
    : one("#problem", page)?.textContent ?? `The request was refused (${answer.status}).`);
}

function send(form, action) {
  const fields = [...new FormData(form), ["do", action]];
  const url = form.getAttribute("action");
  if ("sendsTable" in form.dataset) {
    const given = fields.filter(([name, text]) => text || !name.startsWith("f."));
    return ask(`${url}&${new URLSearchParams(given)}`, table ?? new Blob());
  }
  // Escaping no more than needed keeps a large scenario within the limit on a body.
  const escaped = (text) => text.replace(/[%&+=]/g, encodeURIComponent);
  return ask(url, fields.map((field) => field.map(escaped).join("=")).join("&"));
}

const stateOf = (input) => (/checkbox|radio/.test(input.type) ? "checked" : "value");
const typed = () => new Map(all("form [id][name]:not(button)").map((i) => [i.id, i[stateOf(i)]]));

/** Shows `page`, with what is unfolded now, and with whatever was typed since `sent`. */
function show(page, sent = typed()) {
  const [now, focused, file] = [typed(), document.activeElement.id, one("[data-table]")];
  const unfolded = all("details[id][open]").map((each) => each.id);
  one("main").replaceWith(one("main", page));
  document.title = page.title;
  if (file) one("[data-table]").replaceWith(file);
  for (const id of unfolded) byId(id)?.setAttribute("open", "");
  const since = [...now].filter(([id, value]) => value !== sent.get(id) && byId(id));
  for (const [id, value] of since) byId(id)[stateOf(byId(id))] = value;
  if (since.length) dropDecision();
  const { focus, notice } = one("[data-focus]")?.dataset ?? {};
  byId("said").textContent = notice ?? "";
  if (focus) goTo(byId(focus));
  else byId(focused)?.focus({ preventScroll: true });
  localiseTimes();
}

/** A decision must not stand beside readings other than its own. */
function dropDecision() {
  for (const outdated of all("[data-until-changed]")) {
    outdated.parentElement.classList.remove("due");
    outdated.remove();
  }
}

function goTo(target) {
  for (let fold = target; (fold = fold?.closest("details")); fold = fold.parentElement) fold.open = true;
  const inputs = "input:not([type=hidden]), select, textarea, button";
  (target?.matches(`${inputs}, [tabindex]`) ? target : target && one(inputs, target))?.focus();
}

function copyLiveParts(page) {
  for (const part of all("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (fresh && fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
  }
}

function act(action) {
  clearTimeout(estimateTimer);
  edits++;
  inTurn(async () => {
    const sent = typed();
    one("main").setAttribute("aria-busy", "true");
    const page = await send(one("form[data-in-place]"), action).finally(() => {
      one("main").removeAttribute("aria-busy");
    });
    if (page) show(page, sent);
  });
}

async function estimate() {
  const asked = edits;
  const page = await send(one("form[data-estimates]"), "redraw").catch(() => {});
  if (page && asked === edits) copyLiveParts(page);
}

function localiseTimes() {
  const style = { dateStyle: "medium", timeStyle: "short" };
  for (const time of all("time")) time.textContent = new Date(time.dateTime).toLocaleString([], style);
}

async function follow(url) {
  for (;;) {
    const page = await ask(url).catch(() => complain("The service does not answer. Still trying."));
    if (!page) await new Promise((resume) => setTimeout(resume, 5000));
    else if (one("[data-follow]", page)) copyLiveParts(page);
    else {
      show(page);
      byId("said").textContent = one("h1").textContent;
      return;
    }
  }
}

document.addEventListener("submit", (event) => {
  if (!("inPlace" in event.target.dataset)) return;
  event.preventDefault();
  act(event.submitter?.value ?? "");
});

document.addEventListener("change", ({ target }) => {
  const file = target.files?.[0];
  if (target.matches("[data-redraws], [data-sends-table] select[name^='f.']")) act("redraw");
  else if (file && "table" in target.dataset) {
    // A copy, since the file may be saved again while its questions are answered.
    inTurn(async () => (table = new Blob([await file.arrayBuffer()])));
    // What was said of the last file may not hold for this one.
    if (table) for (const input of all("form details [name]")) input[stateOf(input)] = "";
    if (["", tableName].includes(byId("f.name").value)) byId("f.name").value = file.name;
    tableName = file.name;
    act("read");
  } else if (file && target.dataset.load) {
    inTurn(async () => {
      const page = await ask(target.dataset.load, file);
      target.value = "";
      if (page) show(page);
    });
  }
});

document.addEventListener("input", ({ target }) => {
  dropDecision();
  const choice = target.closest(".choice");
  if (choice) one("[type=radio]", choice).checked = true;
  if (target.form && "estimates" in target.form.dataset) {
    edits++;
    clearTimeout(estimateTimer);
    estimateTimer = setTimeout(estimate, ESTIMATE_AFTER_MS);
  }
});

/** The box for each pasted cell. In a plant, each line of cells belongs to one system. */
function boxesFor(lines, first) {
  const systems = all(".units").map((system) => all("input", system));
  const row = systems.findIndex((boxes) => boxes.includes(first));
  const column = systems[row].indexOf(first);
  return (systems.length > 1 ? lines : [lines.flat()]).flatMap((cells, down) =>
    cells.map((_, across) => systems[row + down]?.[column + across]));
}

// Cells from a spreadsheet: a list takes them all, and readings take one each.
document.addEventListener("paste", (event) => {
  const { target } = event;
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
  const cells = lines.flat();
  if (cells.length < 2 || !target.matches("input")) return;
  event.preventDefault();
  const refuse = (why) => complain(`Nothing was pasted: ${why}.`);
  if ("list" in target.dataset) {
    target.setRangeText(cells.join("; "), target.selectionStart, target.selectionEnd, "end");
  } else if (!target.closest(".units")) {
    // The browser would put spaces between them, and 500 above 800 would be read as 500,800.
    return refuse("this box takes one cell. Rows go under “Paste … from a spreadsheet”");
  } else if (all(".units").length === 1 && lines.length > 1 && cells.length > lines.length) {
    return refuse("a block does not show which cell is which unit. Paste one row or one column");
  } else {
    const boxes = boxesFor(lines, target);
    if (boxes.includes(undefined)) return refuse("the cells go past the boxes");
    boxes.forEach((box, at) => (box.value = cells[at]));
  }
  complain("");
  target.dispatchEvent(new Event("input", { bubbles: true }));
});

document.addEventListener("click", (event) => {
  // Or a file that was mended and is chosen again would not count as a change.
  if (event.target.matches("[data-table]")) event.target.value = "";
  const link = event.target.closest(".faults a[href^='#']");
  if (!link) return;
  event.preventDefault();
  goTo(byId(link.getAttribute("href").slice(1)));
});

// The Back button may bring this page back as it was left.
addEventListener("pageshow", () => (isLeaving = false));
localiseTimes();
if (one("[data-follow]")) follow(one("[data-follow]").dataset.follow);
