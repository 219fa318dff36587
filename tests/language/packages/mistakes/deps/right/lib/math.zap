defmodule Math do
end
