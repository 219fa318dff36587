defmodule Deep do
  import Deep.Other # error: module-cycle
  # says: Deep -> Deep.Other -> Deep
end
