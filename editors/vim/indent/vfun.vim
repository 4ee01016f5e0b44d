" A first guess for a new line. `vc fmt` has the last word.
if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=VfunIndent() indentkeys=0},0),0],o,O,!^F
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

function! VfunIndent() abort
  let l:above = prevnonblank(v:lnum - 1)
  let l:code = substitute(getline(l:above), '\s*//.*', '', '')
  let l:opens = l:code =~# '\%([=([{]\|->\|<-\|\<then\|\<else\)$'
  let l:closes = getline(v:lnum) =~# '^\s*[])}]'
  return indent(l:above) + shiftwidth() * (l:opens - l:closes)
endfunction
