(* Theorems "F --> A", which say that the formula F is enough for the obligation A. *)

signature IMPLICATIONS =
sig
  val sides: thm -> cterm list
  val assume: cterm -> thm
  val conjuncts: thm -> thm list
  val same: cterm -> thm
  val replaced: thm -> thm -> thm
  val both: thm list -> thm
  val chained: thm -> thm -> thm
  val assuming: cterm -> thm -> thm
end

structure Implications: IMPLICATIONS =
struct

fun sides th = Conversions.arguments (Values.formula th)
fun assume ct = Thm.assume (Thm.apply \<^cterm>\<open>Trueprop\<close> ct)

val halves = map (fn th => Residuals.rule th "P Q") @{thms conjunct1 conjunct2}

fun conjuncts th =
  (case Thm.term_of (Values.formula th) of
    Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ =>
      maps (fn half => conjuncts (half (sides th) [th])) halves
  | _ => [th])

local
  val within_given = Residuals.rule @{thm within_given} "A"
  val replacement = Residuals.rule @{thm replaced} "F G A"
  val both_parts = Residuals.rule @{thm both_parts} "F A G B"
  val weaker_still = Residuals.rule @{thm weaker_still} "F G A"
  val premise_added = Residuals.rule @{thm premise_added} "A F B"
in

fun same ct = within_given [ct] []

(*"F --> A" from "A == B" and "F --> B".*)
fun replaced eq th = replacement [Thm.lhs_of eq, Thm.rhs_of eq, hd (sides th)] [eq, th]

fun both ths = both_parts (maps sides ths) ths

(*"F --> A" from "F --> G" and "G --> A".*)
fun chained first second = weaker_still (sides first @ tl (sides second)) [first, second]

(*"P & F --> A", if the theorem has the hypothesis P.*)
fun assuming ct th =
  let val premise = Thm.cprop_of (assume ct) in
    if member (op aconv) (Thm.hyps_of th) (Thm.term_of premise)
    then premise_added (ct :: sides th) [Thm.implies_intr premise th]
    else th
  end

end

end
