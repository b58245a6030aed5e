signature CONVERSIONS =
sig
  val arguments: cterm -> cterm list
  val meta: thm -> thm
  val cache: unit -> conv -> conv
  val replacing: Proof.context -> thm list -> conv
end

structure Conversions: CONVERSIONS =
struct

fun arguments ct = snd (Drule.strip_comb ct)
fun meta th = th RS @{thm eq_reflection}

(*The conversions that are wrapped in one cache work out the result for each term once.*)
fun cache () =
  let val known = Unsynchronized.ref (Termtab.empty: thm Termtab.table) in
    fn conv => fn ct =>
      (case Termtab.lookup (! known) (Thm.term_of ct) of
        SOME eq => eq
      | NONE =>
          conv ct |> tap (fn eq => Unsynchronized.change known (Termtab.update (Thm.term_of ct, eq))))
  end

(*Replaces the left sides of the equations, as they stand.*)
fun replacing _ [] = Conv.all_conv
  | replacing ctxt equations =
      let
        val table =
          fold (fn eq => Termtab.update (Thm.term_of (Thm.lhs_of eq), eq)) equations Termtab.empty
        fun replace ct =
          (case Termtab.lookup table (Thm.term_of ct) of SOME eq => eq | NONE => Conv.no_conv ct)
      in Conv.top_sweep_conv (K replace) ctxt end

end
