if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255,?,39
syntax keyword vfunKeyword let rec type alias infix infixl infixr do update raise
syntax keyword vfunConditional if then else match with when for in
syntax keyword vfunInclude import
syntax keyword vfunConstant True False Nil true false nil
syntax match vfunKeyword /\%(\<type\s\+\)\@8<=\%(opaque\|trait\|instance\)\>\|\<cases\ze\s*{/
syntax match vfunInclude /\%("\s\+\)\@4<=as\>/
syntax match vfunOperator '[:!%$&*+\-./<=>@^|~\\#]\|`\%(\u\k*\.\)\=\l\k*`'
syntax match vfunType /\<\u\k*/
syntax match vfunTag /`\u\k*\>\.\@!/
syntax match vfunNumber /\<\%(0[xX][0-9a-fA-F_]\+\|0[oObB][0-7_]\+\|\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][+-]\=\d\+\)\=\)/
syntax match vfunCharacter /\k\@1<!'\%([^'\\]\|\\[bnrt\\'"]\|\\u{\x\+}\)'/
syntax region vfunString start=/"/ end=/"/ contains=vfunEscape,vfunHole,@Spell
syntax match vfunEscape /\\[bnrt\\'"]\|\\u{\x\+}/ contained
syntax region vfunHole matchgroup=vfunEscape start=/\\(/ end=/)/ contained contains=TOP
syntax region vfunParentheses start=/(/ end=/)/ transparent
syntax match vfunComment '//.*\|\%^#!.*' contains=@Spell
syntax match vfunDocumentation '//[/!].*' contains=@Spell
syntax sync minlines=200

highlight default link vfunKeyword Keyword
highlight default link vfunConditional Conditional
highlight default link vfunInclude Include
highlight default link vfunConstant Constant
highlight default link vfunOperator Operator
highlight default link vfunType Type
highlight default link vfunTag Tag
highlight default link vfunNumber Number
highlight default link vfunCharacter Character
highlight default link vfunString String
highlight default link vfunEscape SpecialChar
highlight default link vfunComment Comment
highlight default link vfunDocumentation SpecialComment

let b:current_syntax = 'vfun'
