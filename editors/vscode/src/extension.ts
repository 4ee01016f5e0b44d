// Starts `vc lsp` for the files of V.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

async function start(): Promise<void> {
  await deactivate();
  const settings = vscode.workspace.getConfiguration("vfun");
  const command = settings.get<string>("compiler", "vc");
  const args = ["lsp", ...settings.get<string[]>("arguments", [])];
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "vfun" }));
  client = new LanguageClient("vfun", "V", { command, args }, { documentSelector });
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(`Cannot start "${command} lsp". Install vc, or set vfun.compiler to its path.`);
  }
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("vfun.restart", start),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("vfun") && start()),
  );
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}
