defprotocol Left.Quiet do
  def whisper(value :: Self) :: String
end
