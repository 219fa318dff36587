defmodule Mistakes do
  import Util # error: ambiguous-module
  alias Util, as: Tool # error: ambiguous-module
  use Util # error: ambiguous-module

  def shared() do
    Util.name() # error: ambiguous-module
    # says: the dependencies `left` and `right` each have a module `Util`
  end

  def shared_type(_ :: Util) do # error: ambiguous-module
    %Util{} # error: ambiguous-module
  end

  def indirect(_ :: Deep) do # error: unknown-module
    Deep.name() # error: unknown-module
    # says: the package `deep` has one, but is not a direct dependency
  end

  def confused() do
    Left.take(Right.make()) # error: no-matching-function
    # says: %left:Util{}
    # says: %right:Util{}
  end

  def private() do
    Left.secret() # error: private-function
  end

  def misspelt() do
    Rihgt.make() # error: unknown-module
    # says: did you mean `Right`?
  end

  def hidden() do
    Math.sqrt(2.0) # error: unknown-name
    # says: the `Math` of `right` hides the standard library's
  end

  defimpl Left.Describe, for: Right do # error: orphan-implementation
    # says: hold the value in a struct
    def describe(_right) do
      "right"
    end
  end
end
