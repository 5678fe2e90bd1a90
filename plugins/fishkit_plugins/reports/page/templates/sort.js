// A click on a heading sorts its table, and another reverses it. Missing values stay last.
const collator = new Intl.Collator(undefined, { numeric: true });
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const numeric = heading.classList.contains("n");
    const text = (row) => row.cells[heading.cellIndex].textContent;
    const number = (row) => {
      const nudge = { "<": -0.01, ">": 0.01 }[text(row)[0]] ?? 0;
      return parseFloat(text(row).replace(/[,<>]/g, "")) + nudge;
    };
    const order = (a, b) => (numeric ? number(a) - number(b) : collator.compare(text(a), text(b)));
    const missing = (row) => text(row) === "–";
    body.append(...[...body.rows].sort((a, b) => missing(a) - missing(b) || sign * order(a, b) || 0));
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
}
