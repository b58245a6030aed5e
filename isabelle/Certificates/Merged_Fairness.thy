section \<open>Merged steps under weak and strong fairness\<close>

theory Merged_Fairness
  imports Merging
begin

context movers
begin

context
  fixes F pcs ss ls
  assumes path: "is_path G R pcs ss ls" and fair: "fair_path F G pcs ss ls" "F \<noteq> Plain"
    and suits: "suits (Fair F) M" and sound: "\<And>j. \<not> at_fault M (ss j)"
    and steady: "\<And>j t l b. ls j = Some (Edge t l b) \<Longrightarrow> steady M t (ss j) (ss (Suc j))"
begin

lemma unhindered: "\<not> watching M t l" "timely M t l pc" "supplied M t l s"
  using suits by (simp_all add: watching_def timely_def handed_def supplied_def ports_def)

lemma enabled_alike:
  assumes "ahead G M ts pc s pc' s'" "t \<notin> set ts"
  shows "enabled G (Edge t l b) pc' s' \<longleftrightarrow> enabled G (Edge t l b) pc s"
  using ahead_enabled[OF assms ordinaryI[OF _ unhindered(1)] unhindered(3)] by blast

lemma behind_movable: "ahead G M ts pc s pc' s' \<Longrightarrow> t \<in> set ts \<Longrightarrow> movable G t (pc t) pc s"
proof (induction rule: ahead.induct)
  case (step u k c pc s ts pc' s')
  show ?case
  proof (cases "t = u")
    case False
    with step(3,4) enabled_alike[OF ahead.step[OF step(1) ahead.level[OF refl]], of t] show ?thesis
      by (simp add: movable_def del: enabled.simps fun_upd_apply add: fun_upd_other)
  qed (use hastyD(4,7)[OF step(1)] in \<open>auto simp: movable_iff simp del: enabled.simps\<close>)
qed simp

text \<open>At the time \<open>j\<close>, so many quiet steps are left until the thread is at \<open>m\<close>.\<close>

definition pending :: "thread \<Rightarrow> int \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool"
  where "pending t m d j \<longleftrightarrow> live G (pcs j) t \<and>
    (\<exists>ts pc' s'. covers G M ts (pcs j) (ss j) pc' s' \<and> length (filter ((=) t) ts) = d \<and> pc' t = m)"

lemma pending_behind:
  assumes "pending t m (Suc d) j"
  obtains ts pc' s' where "covers G M ts (pcs j) (ss j) pc' s'" "t \<in> set ts"
    "length (filter ((=) t) ts) = Suc d" "pc' t = m" "live G (pcs j) t"
  using assms unfolding pending_def by (metis (mono_tags) filter_False list.size(3) nat.distinct(1))

lemma pending_next:
  assumes "pending t m (Suc d) j"
  shows "if \<exists>l b. ls j = Some (Edge t l b) then pending t m d (Suc j)
    else pending t m (Suc d) (Suc j) \<and> pcs (Suc j) t = pcs j t"
  using assms
proof (rule pending_behind)
  fix ts pc' s' assume covers: "covers G M ts (pcs j) (ss j) pc' s'" and behind: "t \<in> set ts"
    and rest: "length (filter ((=) t) ts) = Suc d" "pc' t = m" and live: "live G (pcs j) t"
  from ahead_behind[OF coversD(3)[OF covers sound] behind] have node: "G t (pcs j t) \<noteq> None"
    by (intro inner_node) simp
  show ?thesis
  proof (cases "ls j")
    case None
    with path_rests[OF path None] covers covers_disturbed(2)[OF covers sound, of "ss (Suc j)"]
    have "\<exists>r. covers G M ts (pcs (Suc j)) (ss (Suc j)) pc' r" by metis
    with None path_rests[OF path None] rest live show ?thesis by (auto simp: pending_def)
  next
    case (Some e)
    obtain u l b where e: "e = Edge u l b" by (cases e)
    let ?m = "target (G u l) b"
    from path_takes[OF path Some] e have enabled: "enabled G (Edge u l b) (pcs j) (ss j)"
      and after: "pcs (Suc j) = goto u ?m (pcs j)" "ss (Suc j) = result (G u l) (ss j)"
      by (simp_all del: enabled.simps)
    from enabled_ancestor[OF live node _ enabled] have outside: "\<not> within t u \<or> t = u" by blast
    with live after have live: "live G (pcs (Suc j)) t" by (simp add: live_goto)
    have stays: "t \<noteq> u \<Longrightarrow> goto u ?m pc t = pc t" for pc using outside by (simp add: goto_def)
    show ?thesis
    proof (cases "u \<in> set ts")
      case True
      have "length (filter ((=) t) (remove1 u ts)) = (if t = u then d else Suc d)"
        using rest(1) True by (auto simp: filter_remove1 length_remove1)
      with covers_catching_up(3)[OF covers sound enabled True, folded after] live rest(2)
      have "pending t m (if t = u then d else Suc d) (Suc j)" unfolding pending_def by blast
      with Some e after(1) stays show ?thesis by auto
    next
      case False
      with behind have "t \<noteq> u" by blast
      from steady[OF Some[unfolded e]] after
      have "covers G M ts (pcs (Suc j)) (ss (Suc j)) (goto u ?m pc') (result (G u l) s')"
        by (simp add: covers_along[OF covers sound enabled False unhindered(1,2)])
      with live rest stays[OF \<open>t \<noteq> u\<close>] have "pending t m (Suc d) (Suc j)"
        unfolding pending_def by metis
      with Some e after stays \<open>t \<noteq> u\<close> show ?thesis by simp
    qed
  qed
qed

lemma catches_up: "pending t m d n \<Longrightarrow> \<exists>j \<ge> n. live G (pcs j) t \<and> pcs j t = m"
proof (induction d arbitrary: n)
  case 0
  then obtain ts pc' s' where "covers G M ts (pcs n) (ss n) pc' s'" "t \<notin> set ts" "pc' t = m"
    by (auto simp: pending_def filter_empty_conv)
  with 0 ahead_level[OF coversD(3)[OF this(1) sound]] show ?case by (auto simp: pending_def)
next
  case (Suc d)
  show ?case
  proof (rule ccontr)
    assume late: "\<not> ?case"
    have idles: "ls j \<noteq> Some (Edge t k b)" if "n \<le> j" "pending t m (Suc d) j" for j k b
      using pending_next[OF that(2)] Suc.IH[of "Suc j"] late that(1) by (meson le_SucI le_trans)
    have waits: "pending t m (Suc d) j \<and> pcs j t = pcs n t" if "n \<le> j" for j
      using that
    proof (induction rule: dec_induct)
      case (step j)
      with pending_next[of t m d j] idles[of j] show ?case by simp
    qed (simp add: Suc.prems)
    have "movable G t (pcs n t) (pcs j) (ss j)" if "n \<le> j" for j
      using waits[OF that] by (metis pending_behind behind_movable coversD(3) sound)
    with fair(2) have "due F (\<lambda>j. movable G t (pcs n t) (pcs j) (ss j))"
      by (cases F) (auto, meson nat_le_linear)
    with fair(1) idles waits show False unfolding fair_path_def by blast
  qed
qed

text \<open>What fairness owes to a thread in the covering configurations, the real path pays.\<close>

theorem covers_fair:
  assumes due: "due F (\<lambda>j. \<exists>ts pc' s' l.
    covers G M ts (pcs j) (ss j) pc' s' \<and> \<not> quiet M t l \<and> movable G t l pc' s')" (is "due F ?able")
  shows "\<exists>j \<ge> n. \<exists>l b. \<not> quiet M t l \<and> ls j = Some (Edge t l b)"
proof (rule ccontr)
  assume never: "\<not> ?thesis"
  from due_again[OF due, of n] obtain i ts pc' s' l where "n \<le> i" and loud: "\<not> quiet M t l"
    and covers: "covers G M ts (pcs i) (ss i) pc' s'" and movable: "movable G t l pc' s'"
    by blast
  from movableD[OF movable] ahead_live[OF coversD(3)[OF covers sound]] covers
  have "pending t l (length (filter ((=) t) ts)) i" unfolding pending_def by blast
  from catches_up[OF this] movableD[OF movable]
  obtain m where "i \<le> m" and there: "live G (pcs m) t" "pcs m t = l" "G t l \<noteq> None" by metis
  with \<open>n \<le> i\<close> never loud have rests: "\<forall>j \<ge> m. \<forall>b. ls j \<noteq> Some (Edge t l b)" by (meson le_trans)
  have movable: "movable G t l (pcs j) (ss j)" if "m \<le> j" "?able j" for j
  proof -
    from that(2) obtain ts pc' s' k
      where covers: "covers G M ts (pcs j) (ss j) pc' s'" and movable: "movable G t k pc' s'"
      by blast
    note ahead = coversD(3)[OF covers sound]
    from path_stays_at[OF path there rests that(1)] have l: "pcs j t = l" by simp
    with ahead_behind[OF ahead, of t] loud have level: "t \<notin> set ts" by blast
    with ahead_level[OF ahead] movableD[OF movable] l have "k = l" by metis
    with movable show ?thesis unfolding movable_def enabled_alike[OF ahead level] by simp
  qed
  have "due F (\<lambda>j. movable G t l (pcs j) (ss j))"
    using due movable by (rule due_later)
  with fair(1) rests show False unfolding fair_path_def by blast
qed

end

end

end
