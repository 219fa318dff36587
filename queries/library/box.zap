# Boxes that hide the type of a fold's accumulator, so that one function value can serve every walk of a stream.
defmodule Box do
  opaque Box = (-> Nil)
  type Step = {:cont, Box} | {:halt, Box}

  # This is safe because a walk can only hand back boxes that it was given, and all of those hold a `b`.
  def reduce_while(walk :: (Box, (a, Box -> Step) -> Box), acc :: b, step :: (a, b -> {:cont, b} | {:halt, b})) :: b do
    def unbox(boxed :: Box) :: b do
      @unbox(boxed)
    end

    def boxed_step(item :: a, boxed :: Box) :: Step do
      case step(item, unbox(boxed)) do
        {:cont, next} ->
          {:cont, box(next)}
        {:halt, result} ->
          {:halt, box(result)}
      end
    end

    unbox(walk(box(acc), boxed_step))
  end

  defp box(value :: b) :: Box do
    @box(value)
  end
end
