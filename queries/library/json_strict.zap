# Marks a struct whose derived decoder refuses a key that is none of its fields, such as a misspelt setting.
#
# Write `use JSON.Strict` in place of `derive JSON.Decode`. It holds for that struct wherever it is decoded, but not
# for the structs in its fields.
defprotocol JSON.Strict do
  # Derives `JSON.Decode`, and marks the struct.
  defmacro __using__() :: AST do
    quote do
      derive JSON.Decode

      defimpl JSON.Strict do
      end
    end
  end
end
