" Verilog, Rocq and another V use .v too. g:filetype_v chooses among them; without it, the text does.
function! s:Detect() abort
  let l:foreign = '^\s*\%(module\|endmodule\|`include\|`timescale\|Require\|From\|Theorem\|Lemma\|Definition\|fn\|pub\|struct\)\>'
  if exists('g:filetype_v')
    let &l:filetype = g:filetype_v
  elseif match(getline(1, 200), l:foreign) < 0
    setlocal filetype=vfun
  endif
endfunction

" Vim reads this file inside its own group.
" vint: -ProhibitAutocmdWithNoGroup
autocmd BufRead,BufNewFile *.v call s:Detect()
