" Highlighting for Zap.
if exists('b:current_syntax')
  finish
endif

syntax keyword zapKeyword def defp defmacro defmodule defstruct do end if else case cond with
syntax keyword zapKeyword quote unquote unquote_splicing panic and or not rem
syntax match zapKeyword /^\s*\zs\(type\|opaque\|alias\|import\)\ze\s\+\w/
syntax match zapKeyword /^\s*\zs\(use\|derive\|defprotocol\|defimpl\)\ze\s\+\(\u\|__MODULE__\)/
syntax match zapKeyword /\<\(pure\|extern\|export\)\ze\(\s\+\(pure\|extern\|export\|"[^"]*"\)\)*\s\+defp\=\>/
syntax match zapKeyword /\.\@1<!\<where\ze\s\+\w\+::\@!/
syntax match zapKeyword /\.\@1<!\<for\ze\s\+[^ =].*<-/
syntax match zapKeyword /\.\@1<!\<fn\ze\(\s*->\|\s*(.*)\s*\(->\|if\>\)\|\s\+[[:alnum:]_{[%:"^@?]\|\s\+<<\|\s\+-\d.*->\|\s*\(#.*\)\=$\)/
syntax match zapKeyword /\([[:alnum:]_)\]}"?!] \)\@2<=in\ze\s\+\(do\>\)\@!\([[:alnum:]_([{%@"?:-]\|<<\)/
syntax match zapSpecial /\<__MODULE__\>\|&\d*\|[)\]]\@1<=?/
syntax match zapConstant /@\h\k*/
syntax keyword zapConstant true false nil
syntax match zapType /\<\(\u\w*\|[iu]\(8\|16\|32\|64\|size\)\|f\(16\|32\|64\)\)\>/
syntax match zapType /\(::\s\=\)\@3<=bytes\>\|\(\d\|size\|Int\|Float\)\@5<=-\(little\|big\)\ze\s*\(,\|>>\|#\|$\)/
syntax match zapSpecial /<<\|>>/
syntax match zapConstant /[:[:alnum:]]\@1<!:\h\k*/
syntax match zapNumber /\<\(0[xbo][0-9A-Fa-f_]\+\|\d[0-9_]*\(\.\d[0-9_]*\([eE][-+]\=\d\+\)\=\)\=\)/
syntax match zapNumber /[[:alnum:]_?)\]]\@1<!?\(\\u{\x\+}\|\\\=\S\)/
syntax match zapComment /#.*/ contains=@Spell
syntax match zapEscape /\\\(u{\x\+}\|.\)/ contained
syntax region zapBraces start=/{/ end=/}/ contains=TOP
syntax region zapHole matchgroup=zapEscape start=/#{/ end=/}/ contained contains=TOP
syntax region zapString start=/"/ end=/"/ contains=zapEscape,zapHole
syntax region zapString start=/"""/ end=/"""/ contains=zapEscape,zapHole
syntax region zapString start=/\~S"/ end=/"/
syntax region zapString start=/\~S"""/ end=/"""/
syntax match zapString +\~r/\([^/\\]\|\\.\)*/\w*+
syntax sync fromstart

highlight default link zapKeyword Keyword
highlight default link zapConstant Constant
highlight default link zapSpecial Special
highlight default link zapType Type
highlight default link zapNumber Number
highlight default link zapComment Comment
highlight default link zapEscape Special
highlight default link zapString String

let b:current_syntax = 'zap'
