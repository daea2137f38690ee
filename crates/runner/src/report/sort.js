// A click on a heading sorts by its column: numbers first, then text, and empty cells last.
document.addEventListener("click", ({ target }) => {
  const heading = target.closest("th");
  if (!heading) return;
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";

  const body = heading.closest("table").tBodies[0];
  const rows = [...body.rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent;
    const number = parseFloat(text.replace(/^(-?)inf$/, "$1Infinity"));
    return { row, text, number, sort: text === "" ? 2 : Number(isNaN(number)) };
  });
  rows.sort((a, b) => a.sort - b.sort || sign * (a.number - b.number || a.text.localeCompare(b.text)));
  body.append(...rows.map(({ row }) => row));
});
