// Times queries in Oxigraph for BenchmarkOxigraph. The arguments are the path of
// the module, a JSON file with the queries, and N-Quads files. It prints, for each
// query, its rows and the mean microseconds to get them as TSV.
const fs = require("fs");
const [module_, queries, ...files] = process.argv.slice(2);
const store = new (require(module_).Store)();
for (const file of files) {
  store.load(fs.readFileSync(file, "utf8"), { format: "application/n-quads" });
}
console.log(JSON.stringify(JSON.parse(fs.readFileSync(queries, "utf8")).map((query) => {
  const ask = () => store.query(query, { results_format: "text/tab-separated-values" });
  const rows = ask().split("\n").length - 2;
  const start = performance.now();
  let runs = 0;
  for (; runs === 0 || performance.now() - start < 200; runs++) ask();
  return { rows, micros: (1000 * (performance.now() - start)) / runs };
})));
