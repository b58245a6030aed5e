section \<open>What Isabelle2024 to Isabelle2026 have in common\<close>

theory Common_HOL
  imports Main
begin

text \<open>This theory takes from \<open>Main\<close> what one of the supported releases lacks, by Isabelle's NEWS.
  It builds on each of them, so a name that is gone already is passed over.\<close>

ML \<open>
  fun hide_facts names =
    fold (fn name => fn thy =>
      perhaps (try (Global_Theory.hide_fact true (Global_Theory.intern_fact thy name))) thy)
    (space_explode " " names);

  fun hide_constants names =
    fold (fn name => fn thy =>
      perhaps (try (Sign.hide_const true (Sign.intern_const thy name))) thy)
    (space_explode " " names);
\<close>


subsection \<open>Isabelle2025\<close>

declare of_nat_diff [simp]

text \<open>These were renamed, so neither the old name nor the new one is in every release.\<close>

setup \<open>fold hide_facts
  ["wfP_less accp_wfPD accp_wfPI wfPUNIVI wfP_SUP wfP_accp_iff wfP_acyclicP wfP_def wfP_empty",
   "wfP_eq_minimal wfP_if_convertible_to_nat wfP_if_convertible_to_wfP wfP_imp_asymp",
   "wfP_imp_irreflp wfP_induct wfP_induct_rule wfP_subset wfP_trancl wfP_wf_eq wf_acc_iff",
   "accp_wfpD accp_wfpI wfpUNIVI wfp_SUP wfp_iff_accp wfp_acyclicP wfp_def wfp_empty",
   "wfp_eq_minimal wfp_if_convertible_to_nat wfp_if_convertible_to_wfp wfp_imp_asymp",
   "wfp_imp_irreflp wfp_induct wfp_induct_rule wfp_subset wfp_tranclp wfp_wf_eq wf_iff_acc"]\<close>

ML \<open>
  structure Term = struct open Term val variant_frees = () val variant_bounds = () end;
  structure Pattern = struct open Pattern val rewrite_term_top = () end;
\<close>


subsection \<open>Isabelle2025-1\<close>

declare list_update_beyond [simp del]

text \<open>\<open>refl_on A r\<close> no longer says that \<open>r\<close> lies within \<open>A\<close>. The two meanings agree on \<open>UNIV\<close>.\<close>

lemma refl_on_def: "refl_on UNIV r \<longleftrightarrow> (\<forall>x\<in>UNIV. (x, x) \<in> r)"
  by (simp add: Relation.refl_on_def)

setup \<open>fold hide_facts
  ["Relation.refl_on_def refl_onI refl_onD1 refl_onD2 refl_on_domain reflp_mono reflp_on_mono",
   "antisym_bot antisym_empty trans_empty antisymp_equality transp_equality",
   "left_unique_iff right_unique_iff mono_on_greaterD subset_inj_on wf_empty wf_on_bot",
   "wf_on_antimono wf_on_antimono_strong wf_on_antimono_stronger",
   "wfp_on_antimono wfp_on_antimono_strong wfp_on_antimono_stronger",
   "Set.is_empty_def Set.remove_def Set.filter_def can_select_def List.member_def List.null_def",
   "List.maps_def map_project_def"]\<close>

setup \<open>fold hide_constants
  ["single_valuedp can_select List.all_interval_nat List.all_interval_int List.Bleast",
   "map_tailrec List.gen_length List.map_project"]\<close>

ML \<open>
  nonfix setloop addloop delloop setSSolver addSSolver setSolver addSolver;
  datatype gone_in_2025_1 =
      setloop | addloop | delloop | setSSolver | addSSolver | setSolver | addSolver
    | biresolve_from_nets_tac | bimatch_from_nets_tac | resolve_from_net_tac | match_from_net_tac
    | Ball_def | Bex_def | CollectD | CollectE | CollectI | Collect_conj_eq | Collect_mem_eq
    | IntD1 | IntD2 | IntE | IntI | Int_Collect | UNIV_I | UNIV_witness | UnE | UnI1 | UnI2
    | ballE | ballI | bexCI | bexE | bexI | bex_triv | bspec | contra_subsetD | equalityCE
    | equalityD1 | equalityD2 | equalityE | equalityI | imageE | imageI | image_Un | image_insert
    | insert_commute | insert_iff | mem_Collect_eq | rangeE | rangeI | range_eqI | subsetCE
    | subsetD | subsetI | subset_refl | subset_trans | vimageD | vimageE | vimageI | vimageI2
    | vimage_Collect | vimage_Int | vimage_Un;

  structure Tactic = struct end;
  structure Bires = struct end;
  structure Raw_Simplifier = struct end;
  structure Pretty = struct open Pretty val writeln_chunks = () val writeln_chunks2 = () end;
\<close>


subsection \<open>Isabelle2026\<close>

setup \<open>fold hide_facts
  ["enumerate_eq_zip enumerate_simps length_enumerate map_fst_enumerate map_snd_enumerate",
   "in_set_enumerate_eq nth_enumerate_eq enumerate_replicate_eq enumerate_Suc_eq",
   "distinct_enumerate enumerate_append_eq enumerate_map_upt sorted_enumerate"]\<close>

setup \<open>hide_constants "List.enumerate indexed_from"\<close>

ML \<open>
  nonfix addsimps delsimps addsimprocs delsimprocs;
  datatype gone_in_2026 =
      addsimps | delsimps | addsimprocs | delsimprocs
    | simp_depth_limit | simp_trace_depth_limit | simp_debug | simp_trace
    | mk_rrules | eq_rrule | cert_simproc | transform_simproc | trim_context_simproc | mk_solver
    | empty_ss | merge_ss | empty_simpset | clear_simpset | simpset_map | map_theory_simpset
    | fold_rule | fold_goals_tac | norm_hhf | norm_hhf_protect | map_ss;

  (*What replaces them is not in Isabelle2024.*)
  structure Simplifier =
  struct
    open Simplifier
    datatype not_in_all =
      add_proc | del_proc | add_simps | del_simps | map_ss | map_simpset | rewrite_wrt
  end;

  structure OS = struct structure Path = OS.Path structure FileSys = OS.FileSys end;
  structure Posix = struct end;
  structure Thy_Info = struct end;
  structure Time = struct open Time val sleep = () val seconds = () end;
\<close>

end
