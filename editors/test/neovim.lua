-- Opens proof.elf with the documented set-up, breaks it, mends it, and jumps to a definition.

local function expect(what, holds)
  assert(vim.wait(60000, holds, 10), "Neovim never saw " .. what)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function scenario()
  vim.cmd("edit proof.elf")
  expect("the server", function()
    return next((vim.lsp.get_clients or vim.lsp.get_active_clients)()) ~= nil
  end)

  vim.api.nvim_buf_set_lines(0, 0, 0, true, { "𝔸 : nat = s zero." })
  expect("the error", function()
    local found = errors()[1]
    return found and found.code == "undeclared" and found.lnum == 0 and found.col == #"𝔸 : nat = s "
  end)

  vim.api.nvim_buf_set_lines(0, 0, 1, true, { "𝔸 : nat = s z." })
  expect("the error go", function()
    return #errors() == 0
  end)

  expect("the colours", function()
    local function colour(line, column)
      return vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID(line, column, true)), "name")
    end
    local line = vim.fn.search("^%total", "n")
    return colour(line, 2) == "Statement" and colour(line, #"%total M") == "Identifier"
  end)

  vim.fn.search([[s z\.]])
  vim.api.nvim_feedkeys("gd", "x", false)
  expect("the definition", function()
    return vim.fn.expand("%:t") == "nat.elf" and vim.api.nvim_get_current_line() == "s : nat -> nat."
  end)

  for name, filetype in pairs({ ["lemma.thm"] = "twelf", ["../paper.thm"] = "" }) do
    vim.cmd("edit " .. name)
    assert(vim.bo.filetype == filetype, "Neovim took " .. name .. " for " .. vim.bo.filetype)
  end
end

local passed, failure = pcall(scenario)
print(passed and "Neovim: passed\n" or failure .. "\n")
vim.cmd(passed and "qall!" or "cquit")
