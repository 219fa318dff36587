defmodule Features.Tagged do
  use Left

  # What the macro's `alias` and `import` name is what it sees.
  def through_directives() :: String do
    held :: Held = %Tool{n: base()}
    "#{Tool.name()} #{Far.name()} #{Util.name()} #{inspect(held)} #{bounded(%Features.Tagged{})}"
  end
end
