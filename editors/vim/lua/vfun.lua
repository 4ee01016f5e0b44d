-- Connects buffers of V to `vc lsp`, with one server for each project. It needs Neovim 0.7 or later.

local M = {}

---@type table<string, integer> The client of each project's folder.
local clients = {}

--- The nearest folder with a `.git`, or else the file's own.
---@return string
local function project()
  local folder = vim.fn.expand("%:p:h")
  local git = vim.fn.finddir(".git", vim.fn.escape(folder, " ,;") .. ";")
  return git == "" and folder or vim.fn.fnamemodify(git, ":p:h:h")
end

--- Connects the current buffer. `g:vfun_command` may name another command.
function M.attach()
  local config = { name = "vc", cmd = vim.g.vfun_command or { "vc", "lsp" }, root_dir = project() }
  if vim.fn.executable(config.cmd[1]) == 0 then
    vim.notify_once("V: cannot find " .. config.cmd[1] .. ", so there is no language server", vim.log.levels.WARN)
    return
  end
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
  if vim.lsp.start then
    vim.lsp.start(config)
    return
  end
  local id = clients[config.root_dir]
  if not (id and vim.lsp.get_client_by_id(id)) then
    id = vim.lsp.start_client(config)
    clients[config.root_dir] = id
  end
  vim.lsp.buf_attach_client(0, id)
end

return M
