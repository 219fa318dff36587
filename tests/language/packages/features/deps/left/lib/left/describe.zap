defprotocol Left.Describe do
  def describe(value :: Self) :: String

  defmacro __derive__(fields :: AST) :: AST do
    quote do
      def describe(_value) do
        "#{unquote(Enum.count(fields))} field by #{Util.name()}"
      end
    end
  end
end

defimpl Left.Describe, for: Deep do
  def describe(_deep) do
    Deep.name()
  end
end
