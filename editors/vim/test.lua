-- Uses the plugin and the server as a person would. With `vc` on the PATH, run this from its own folder:
--
--     nvim --headless --clean --cmd 'set rtp^=.' -c 'luafile test.lua'

local function lines()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function await(what, holds)
  assert(vim.wait(20000, holds, 10), what .. " never came, in:\n" .. lines())
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, pattern)
end

local function ask(method, more)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000))
  return assert(response.result, vim.inspect(response))
end

local function has_errors(count)
  return function()
    return #vim.diagnostic.get(0) == count
  end
end

local function run()
  vim.opt.runtimepath:prepend(vim.fn.getcwd())
  local folder = vim.fn.tempname() .. "/mon projet é"
  vim.fn.system({ "vc", "new", folder })
  vim.cmd("edit " .. vim.fn.fnameescape(folder .. "/main.v"))
  assert(vim.bo.filetype == "vfun")
  go_to("std/io")
  assert(vim.fn.synIDattr(vim.fn.synID(vim.fn.line("."), vim.fn.col("."), 1), "name") == "vfunString")

  vim.cmd([[%s/writeLn (greet names)/writeLn   ("😀" @ greeet names)/]])
  await("an error", has_errors(1))
  go_to("greeet")
  assert(vim.diagnostic.get(0)[1].col == vim.fn.col(".") - 1)
  local range = vim.lsp.util.make_range_params(0, "utf-16").range
  vim.lsp.util.apply_workspace_edit(ask("codeAction", { range = range, context = { diagnostics = {} } })[1].edit, "utf-16")
  await("the end of the error", has_errors(0))

  go_to("greet names")
  assert(ask("hover").contents.value:find("greet : [String] -> String", 1, true))
  assert(ask("completion").items[1].label == "names")
  vim.lsp.buf.rename("welcome")
  await("the new name", function()
    return lines():find("welcome names")
  end)
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  assert(lines():find('  writeLn ("😀" @ welcome names)', 1, true), lines())

  vim.cmd("wall")
  go_to("welcome")
  vim.lsp.buf.definition()
  await("the definition", function()
    return vim.fn.expand("%:t") == "greeting.v" and vim.fn.getline("."):find("^let welcome")
  end)
  assert(vim.fn.system({ "vc", "run", folder .. "/main.v", "Ada" }) == "😀Hello, Ada!\n")

  vim.fn.writefile({ "module top;", "endmodule" }, folder .. "/chip.v")
  vim.cmd("edit " .. vim.fn.fnameescape(folder .. "/chip.v"))
  assert(vim.bo.filetype ~= "vfun")
end

local passed, problem = xpcall(run, debug.traceback)
io.stderr:write(passed and "passed\n" or problem .. "\n")
vim.cmd(passed and "qall!" or "cquit!")
