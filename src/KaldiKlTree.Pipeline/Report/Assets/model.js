// The trees, as TreeData.cs writes them. A context is [state, phone, phone, …], so key k stands at k + 1.

const data = JSON.parse(document.getElementById("data").textContent);
const phonesById = new Map(data.phones.map((phone) => [phone.id, phone]));
const width = data.keys.length - 1;

const phoneName = (id) => phonesById.get(id)?.name ?? (id === 0 ? data.edge : String(id));
const keyName = (key) => data.keys[key + 1] ?? `position ${key}`;
const valueName = (key, value) => (key < 0 ? String(value) : phoneName(value));

/** A node's children, each with the answer that leads to it. The yes child always follows its parent. */
function branches(tree, index) {
  const node = tree.nodes[index];
  if ("question" in node) return [{ answer: "yes", child: index + 1 }, { answer: "no", child: node.no }];
  return (node.children ?? []).map((child, i) => ({ answer: valueName(node.key, node.values[i]), child }));
}

/** The nodes that a context passes, from its root down. The last is a leaf unless the tree lacks the context. */
function pathOf(tree, context) {
  const path = [];
  for (let index = 0; index !== undefined; ) {
    path.push(index);
    const node = tree.nodes[index];
    if ("question" in node) {
      const { key, values } = tree.questions[node.question];
      index = values.includes(context[key + 1]) ? index + 1 : node.no;
    } else {
      index = node.children?.[node.values.indexOf(context[node.key + 1])];
    }
  }
  const roots = new Set(tree.roots);
  return path.slice(Math.max(0, path.findIndex((index) => roots.has(index))));
}
