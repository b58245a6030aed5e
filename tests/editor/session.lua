-- Edits m.rg in Neovim with the language server attached, and writes what it saw to seen.json.

local seen, latest = {}, nil

local function await(what, condition)
  assert(vim.wait(120000, condition, 20), "timed out waiting for " .. what)
end

local function diagnostic(text)
  await(text, function()
    for _, each in ipairs(latest or {}) do
      if each.message:find(text, 1, true) then
        return true
      end
    end
  end)
  return latest
end

local function ask(method, line, character, more)
  local parameters = vim.tbl_extend("force", more or {}, {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = line, character = character },
  })
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 60000))
  return answer.result or answer.error or answer.err
end

local function set_line(line, text)
  vim.api.nvim_buf_set_lines(0, line, line + 1, true, { text })
end

local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function session()
  local client = vim.lsp.start_client({
    cmd = { "rgcert", "lsp" },
    handlers = {
      ["textDocument/publishDiagnostics"] = function(_, result)
        latest = result.diagnostics
      end,
    },
  })
  vim.lsp.buf_attach_client(0, client)
  seen.errors = diagnostic("`cuont`")

  set_line(3, "  region cs { count:=count+1; }")
  await("no errors", function() return #latest == 0 end)
  seen.hover = ask("hover", 3, 15)
  seen.definition = ask("definition", 6, 36)
  seen.taken = ask("rename", 1, 5, { newName = "cs" })
  vim.lsp.util.apply_workspace_edit(ask("rename", 1, 5, { newName = "n" }), "utf-16")
  local options = { options = { tabSize = 2, insertSpaces = true } }
  vim.lsp.util.apply_text_edits(ask("formatting", 0, 0, options), vim.fn.bufnr(), "utf-16")
  seen.text = text()

  vim.cmd("silent write")
  diagnostic("proved")
  seen.verdicts = diagnostic("refuted")

  set_line(6, "claim apart for p { invariant w[0].")
  seen.completion = ask("completion", 6, 35)
  seen.after_edit = diagnostic("expected")

  vim.api.nvim_buf_set_lines(0, 0, -1, true, vim.fn.readfile("open.rg"))
  vim.cmd("silent write")
  seen.open = diagnostic("This step breaks")
end

local ok, problem = pcall(session)
seen.problem = not ok and problem or nil
vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
vim.cmd("qall!")
