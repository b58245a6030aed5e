signature CONVERSIONS =
sig
  val cache: unit -> conv -> conv
end

structure Conversions: CONVERSIONS =
struct

(*The conversions that are wrapped in one cache work out the result for each term once.*)
fun cache () =
  let val known = Unsynchronized.ref (Termtab.empty: thm Termtab.table) in
    fn conv => fn ct =>
      (case Termtab.lookup (! known) (Thm.term_of ct) of
        SOME eq => eq
      | NONE =>
          conv ct |> tap (fn eq => Unsynchronized.change known (Termtab.update (Thm.term_of ct, eq))))
  end

end
