// Starts `rgcert lsp` for .rg files. The server does all the work.

import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const settings = workspace.getConfiguration("rgcert");
  const server = {
    command: settings.get<string>("path", "rgcert"),
    args: ["lsp", `--timeout=${settings.get<number>("timeout", 60)}`],
  };
  client = new LanguageClient("rgcert", server, { documentSelector: [{ language: "rg" }] });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
