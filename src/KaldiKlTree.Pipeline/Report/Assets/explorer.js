// The look-up box and the folding trees. Only what is unfolded is in the page, and names only ever become text nodes.

const FIRST_ROWS = 15;
const MOST_ROWS = 2000;
const MOST_DEPTH = 100;
const EXAMPLE_DEPTH = 6;
const byId = (id) => document.getElementById(id);
const count = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const gain = (nats) => (nats < 1000 ? nats.toFixed(1) : count(nats));

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter((child) => child !== null));
  return made;
}

/** What a node asks or answers. */
function describe(tree, index) {
  const node = tree.nodes[index];
  if ("pdf" in node) {
    const isMerged = tree === data.tree && data.pdfFrames?.[node.pdf] > node.frames + 1;
    const note = isMerged ? element("small", "", `merged: ${count(data.pdfFrames[node.pdf])} frames in all`) : null;
    return element("span", "what", element("span", "pdf", `pdf ${node.pdf}`), note);
  }
  const question = tree.questions[node.question];
  const tag = element("span", "tag", keyName(question?.key ?? node.key));
  const what = element("span", "what", tag, question ? element("span", "name", question.label) : null);
  what.title = question?.label ?? "";
  return what;
}

const answerLabel = (answer) => element("span", answer === "yes" ? "answer yes" : "answer", answer);

/** Shows one root's tree at a time. */
class TreeView {
  #shown = new Map();
  #root;

  constructor() {
    byId("roots").append(...data.roots.map((root) => {
      root.button = element("button", "", element("span", "name", root.name), element("small", "", count(root.pdfs)));
      root.button.title = root.name;
      root.button.onclick = () => this.show(root, FIRST_ROWS);
      return root.button;
    }));
    byId("unfold").onclick = () => this.show(this.#root, MOST_ROWS);
    byId("fold").onclick = () => this.show(this.#root, 1);
  }

  /** Shows a root, unfolded level by level until it has about so many rows. */
  show(root, rows) {
    this.#root?.button.removeAttribute("aria-current");
    this.#root = root;
    root.button.setAttribute("aria-current", "true");
    byId("roots").scrollTop = this.#scrollTopToSee(root.button);
    this.#shown.clear();
    const head = element("div", "row head", element("span", "what"), ...this.#numbers("frames", "gain"));
    byId("tree").replaceChildren(data.pdfFrames ? head : "", this.#create(root.node, null));

    const queue = [{ index: root.node, depth: 0 }];
    for (const { index, depth } of queue) {
      if (this.#shown.size >= rows || depth > MOST_DEPTH) break;
      this.#unfold(index);
      for (const { child } of branches(data.tree, index)) queue.push({ index: child, depth: depth + 1 });
    }
  }

  /** Shows the root of some paths, with those paths unfolded and marked. */
  trace(paths) {
    const root = data.roots.find((candidate) => candidate.node === paths[0][0]);
    if (!root) return;
    this.show(root, FIRST_ROWS);
    for (const index of paths.flatMap((path) => path.slice(0, MOST_DEPTH))) {
      this.#unfold(index);
      this.#shown.get(index).firstChild.classList.add("on-path");
    }
  }

  #scrollTopToSee(button) {
    const { scrollTop, clientHeight } = byId("roots");
    const isSeen = button.offsetTop >= scrollTop && button.offsetTop + button.offsetHeight <= scrollTop + clientHeight;
    return isSeen ? scrollTop : button.offsetTop - clientHeight / 2;
  }

  #numbers(...texts) {
    return texts.map((text) => element("span", "number", text));
  }

  #create(index, answer) {
    const node = data.tree.nodes[index];
    const isLeaf = "pdf" in node;
    const row = element(isLeaf ? "div" : "summary", "row", answer && answerLabel(answer), describe(data.tree, index));
    if ("frames" in node) row.append(...this.#numbers(count(node.frames), "gain" in node ? gain(node.gain) : ""));
    const made = element(isLeaf ? "div" : "details", "node", row);
    made.ontoggle = () => made.open && this.#unfold(index);
    this.#shown.set(index, made);
    return made;
  }

  #unfold(index) {
    const node = this.#shown.get(index);
    if (node?.tagName !== "DETAILS") return;
    node.open = true;
    if (node.children.length > 1) return;
    for (const { answer, child } of branches(data.tree, index)) node.append(this.#create(child, answer));
  }
}

/** One state's way through a tree. The middle of a very long way is left out. */
function pathCard(tree, path, title) {
  const step = (i) => {
    const { answer } = branches(tree, path[i]).find(({ child }) => child === path[i + 1]);
    return element("li", "row", describe(tree, path[i]), answerLabel(answer));
  };
  const steps = (from, length) => Array.from({ length }, (_, i) => step(from + i));
  const [length, half] = [path.length - 1, MOST_DEPTH / 2];
  const items = length <= MOST_DEPTH ? steps(0, length) : [
    ...steps(0, half),
    element("li", "row", element("small", "", `${count(length - MOST_DEPTH)} more questions`)),
    ...steps(length - half, half),
  ];

  const { pdf } = tree.nodes[path.at(-1)];
  const frames = tree === data.tree ? data.pdfFrames?.[pdf] : undefined;
  const heading = element("h3", "", title, element("span", "pdf", pdf === undefined ? "no pdf" : `pdf ${pdf}`),
    frames === undefined ? null : element("small", "", `${count(frames)} frames`));
  return element("article", "", heading, element("ol", "", ...items));
}

function lookUp() {
  const text = byId("context").value.trim();
  const phones = readContext(text);
  if (!phones) {
    byId("answer").replaceChildren(text ? element("p", "complaint", complaintAbout(text)) : "");
    return;
  }

  const states = phonesById.get(phones[data.centre]).states;
  const pathsIn = (tree) => Array.from({ length: states }, (_, state) => pathOf(tree, [state, ...phones]));
  const cards = (tree, paths) =>
    element("div", "paths", ...paths.map((path, state) => pathCard(tree, path, `State ${state}`)));
  const paths = pathsIn(data.tree);
  const parts = [element("p", "reading name", spellContext(phones)), cards(data.tree, paths)];
  if (data.other) parts.push(element("p", "reading", "In the other tree"), cards(data.other, pathsIn(data.other)));
  byId("answer").replaceChildren(...parts);
  treeView.trace(paths);
}

/** A context that goes deep into the largest root, to show what the box does. */
function exampleContext() {
  const largest = data.roots.reduce((best, root) => (root.pdfs > best.pdfs ? root : best));
  const centre = phonesById.get(largest.phone) ?? data.phones[0];
  const neighbour = (trial, position) => data.phones[(trial * 37 * (position + 1)) % data.phones.length];
  const trials = Array.from({ length: 12 }, (_, trial) =>
    Array.from({ length: width }, (_, i) => (i === data.centre ? centre : neighbour(trial, i)).id));
  const depth = (phones) => Math.min(EXAMPLE_DEPTH, pathOf(data.tree, [0, ...phones]).length);
  return spellContext(trials.reduce((best, phones) => (depth(phones) > depth(best) ? phones : best)));
}

function enter(context) {
  byId("context").value = context;
  lookUp();
}

const treeView = new TreeView();
treeView.show(data.roots[0], FIRST_ROWS);
byId("context").oninput = lookUp;
for (const link of document.querySelectorAll("a.context")) link.onclick = () => enter(link.textContent);
enter(exampleContext());
