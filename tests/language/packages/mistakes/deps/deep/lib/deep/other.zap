defmodule Deep.Other do
  import Deep
end
