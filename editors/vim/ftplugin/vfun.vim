if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:///,://!,:// commentstring=//\ %s formatoptions-=t formatoptions+=croql
setlocal expandtab shiftwidth=2 softtabstop=2 textwidth=100 iskeyword+=?,39 suffixesadd=.v
" :make checks the file.
setlocal makeprg=vc\ check\ %:S errorformat=%Eerror:\ %m,%Wwarning:\ %m,%Z%*[\ ]-->\ %f:%l:%c,%-G%.%#
let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< expandtab< shiftwidth< softtabstop<'
      \ . ' textwidth< iskeyword< suffixesadd< makeprg< errorformat<'

if has('nvim') && get(g:, 'vfun_lsp', 1)
  lua require('vfun').attach()
endif
