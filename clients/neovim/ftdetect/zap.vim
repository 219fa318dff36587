autocmd BufRead,BufNewFile *.zap setlocal filetype=zap
